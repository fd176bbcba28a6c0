# Portugal groups digits with a space; Django's default for it is a point.
THOUSAND_SEPARATOR = "\N{NO-BREAK SPACE}"
