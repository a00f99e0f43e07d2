"""A basket's workbook, to send to a client."""
