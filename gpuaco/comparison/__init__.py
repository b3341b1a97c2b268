"""Several algorithms, or several values of a parameter, on one problem over several seeds."""
