"""§4: data sets, uplift curves, bagging, the protocol, and its report."""
