"""The mathematics of Alcance. Nothing here touches Django, a database or the network."""
