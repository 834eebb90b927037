"""The design chain of Kauppila (2020): from static strength and a load spectrum to a damage sum."""
