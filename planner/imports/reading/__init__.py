"""The one reader of planners' files. It needs no Django and no database."""
