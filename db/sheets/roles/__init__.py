"""What each column holds: `by_heading`, then `by_contents`, then `choosing` one for each role."""
