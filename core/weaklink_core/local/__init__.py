"""Local stress: the one place that superposes result sets, adds static stress and looks below the surface."""
