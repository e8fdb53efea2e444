"""From the text of a rule file to checked rules."""
