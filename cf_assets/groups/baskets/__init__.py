"""The user's own lists of firms: their income, index points, readings and outlooks."""
