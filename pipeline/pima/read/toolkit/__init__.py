"""What the formats share: bytes to text, values, XML, typed tables, and the collector of rows."""
