# Usage: Rscript dbscan.R POINTS
# POINTS has a gap and a runtime on each line.
# Prints the CPU time, then each point's cluster (0 is noise).
points <- scale(as.matrix(read.table(commandArgs(trailingOnly = TRUE)[1])))
invisible(loadNamespace("dbscan"))
spent <- system.time(found <- dbscan::dbscan(points, eps = 0.1053428, minPts = 5))
cat("cpu_s", spent[["user.self"]] + spent[["sys.self"]], "\n")
cat("labels", found$cluster, "\n")
