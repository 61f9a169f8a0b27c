"""The same interval values as the cvxpy path, sooner."""
