"""From result sets to the stress history at a point."""
