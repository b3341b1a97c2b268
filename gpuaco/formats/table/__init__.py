"""Tables of orders: CSV, TSV and xlsx, with columns known by their headings."""
