# Reads regions.tsv, and prints one line of numbers for each result.
#   peers.R TABLE sandwich FORMULA COEFFICIENTS CLUSTER: F, its denominator's degrees of freedom and p, for each region
#   peers.R TABLE combat FORMULA SITE: the harmonised values, in the order of the table's rows
arguments <- commandArgs(trailingOnly = TRUE)
rows <- read.delim(arguments[1], na.strings = "n/a")
if (arguments[2] == "sandwich") {
  for (region in split(rows, rows$label)) {
    region <- region[!is.na(region$x_mean), ]
    fit <- lm(as.formula(paste("x_mean ~", arguments[3])), region)
    constraints <- clubSandwich::constrain_zero(arguments[4], reg_ex = TRUE)
    test <- clubSandwich::Wald_test(fit, constraints, vcov = "CR2", cluster = region[[arguments[5]]], test = "HTZ")
    cat(test$Fstat, test$df_denom, test$p_val, "\n")
  }
} else {
  scans <- rows[rows$label == rows$label[1], ]
  values <- matrix(rows$x_mean, ncol = nrow(scans))
  preserved <- model.matrix(as.formula(paste("~", arguments[3])), scans)
  invisible(capture.output(harmonised <- suppressMessages(sva::ComBat(values, scans[[arguments[4]]], preserved))))
  cat(harmonised, sep = "\n")
}
