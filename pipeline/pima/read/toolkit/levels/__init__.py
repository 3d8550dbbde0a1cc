"""What level books and digital levels share: staff readings to lines, names and height differences."""
