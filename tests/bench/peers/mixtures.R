# Usage: Rscript mixtures.R POINTS
# POINTS has a gap and a runtime on each line.
# Prints the CPU time and the best mixture of 1 to 9 components.
suppressPackageStartupMessages(library(mclust))
points <- scale(as.matrix(read.table(commandArgs(trailingOnly = TRUE)[1])))
set.seed(1) # Mclust starts from a random subset of the points.
spent <- system.time(found <- Mclust(points, G = 1:9, modelNames = "VVV", verbose = FALSE))
cat("cpu_s", spent[["user.self"]] + spent[["sys.self"]], "\n")
cat("components", found$G, "\n")
cat("bic", sprintf("%.3f", found$bic), "\n")
