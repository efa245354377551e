# Answers calls of gauss_rule: a JSON object of its arguments a line. It takes the file that defines the function.
source(commandArgs(trailingOnly = TRUE)[1])
library(jsonlite)

# jsonlite keeps only 15 digits by default, and older versions cannot keep more.
all_digits <- function(x) {
  structure(paste0("[", paste(sprintf("%.17g", x), collapse = ","), "]"), class = "json")
}

answer <- function(arguments) {
  warned <- character()
  note <- function(condition) {
    warned <<- c(warned, conditionMessage(condition))
    invokeRestart("muffleWarning")
  }
  rule <- withCallingHandlers(do.call(gauss_rule, arguments), warning = note)
  c(lapply(rule, all_digits), list(warnings = I(warned)))
}

send <- function(reply) {
  cat(toJSON(reply, auto_unbox = TRUE, json_verbatim = TRUE), "\n", sep = "")
  flush(stdout())
}

requests <- file("stdin", "r")
while (length(line <- readLines(requests, n = 1))) {
  if (line == "versions") {
    send(list(statmod = format(packageVersion("statmod")), R = format(getRversion())))
  } else {
    send(tryCatch(answer(fromJSON(line)), error = function(e) list(error = conditionMessage(e))))
  }
}
