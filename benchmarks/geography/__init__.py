"""Problems shaped like delivery work, and checks on them that need no best known value."""
