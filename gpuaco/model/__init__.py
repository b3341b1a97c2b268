"""Problems, plans and their costs, in double precision and the user's own units."""
