"""From rules to goals, and what a question is asked under."""
