"""Problems and plans as flat arrays in internal units."""
