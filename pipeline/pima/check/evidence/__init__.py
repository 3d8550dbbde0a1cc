"""What the observations prove of each point and of the datum: the evidence that the verdict is decided on."""
