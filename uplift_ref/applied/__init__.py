"""Using the algorithms on your own data: the estimator, the CSV reader, the model file."""
