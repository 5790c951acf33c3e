"""Tests one hypothesis in each region of regions.tsv, and prints a line of JSON for each: statsmodels_formulas.py TABLE FORMULA TEST

TEST is a term of the formula, or a constraint on its coefficients.
"""

import json
import sys

import pandas
from statsmodels.formula.api import ols

table, formula, test = sys.argv[1:]
for _, rows in pandas.read_csv(table, sep="\t").groupby("label"):
    fit = ols(f"x_mean ~ {formula}", rows).fit()
    term = fit.model.data.design_info.term_name_slices.get(test)
    result = fit.f_test(test if term is None else ",".join(fit.params.index[term]))
    print(json.dumps({"f": float(result.fvalue), "p": float(result.pvalue), "df": fit.df_resid}))
