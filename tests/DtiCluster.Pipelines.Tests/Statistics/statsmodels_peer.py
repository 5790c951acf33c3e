"""Fits a formula to each region of regions.tsv, and prints a line of JSON for each: statsmodels_peer.py TABLE TESTED NUISANCE"""

import json
import sys

import pandas
from statsmodels.formula.api import ols
from statsmodels.stats.multitest import multipletests

table, tested, nuisance = sys.argv[1:]
results = []
for _, rows in pandas.read_csv(table, sep="\t", dtype={"subject": str}).groupby("label"):
    rows = rows.dropna(subset="fa_mean")
    whole, reduced = ols(f"fa_mean ~ {nuisance} + {tested}", rows).fit(), ols(f"fa_mean ~ {nuisance}", rows).fit()
    terms = [name for name in whole.params.index if name not in reduced.params.index]
    f, p, _ = whole.compare_f_test(reduced)
    low, high = whole.conf_int().loc[terms[0]]
    effects, t = list(whole.params[terms]), whole.tvalues[terms[0]]
    results.append({"effects": effects, "t": t, "f": f, "p": p, "ci_low": low, "ci_high": high, "df": whole.df_resid})
for result, q in zip(results, multipletests([result["p"] for result in results], method="fdr_bh")[1]):
    print(json.dumps({**result, "q": q}))
