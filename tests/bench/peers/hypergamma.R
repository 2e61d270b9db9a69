# Usage: Rscript hypergamma.R VALUES
# VALUES has a runtime on each line.
# Prints the CPU time and the log-likelihood of two gammas fitted to their logarithms.
values <- log(scan(commandArgs(trailingOnly = TRUE)[1], quiet = TRUE))
invisible(loadNamespace("mixtools"))
set.seed(1)
spent <- system.time(invisible(capture.output(found <- mixtools::gammamixEM(values, k = 2))))
cat("cpu_s", spent[["user.self"]] + spent[["sys.self"]], "\n")
cat("log_likelihood", sprintf("%.3f", found$loglik), "\n")
