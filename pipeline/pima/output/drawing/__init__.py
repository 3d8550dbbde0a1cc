"""What the working diagram and the survey plan share. A position on paper is x + i·y, with y downwards."""
