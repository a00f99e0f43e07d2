"""What a table is, and the vendor-neutral tables to which every source is mapped."""
