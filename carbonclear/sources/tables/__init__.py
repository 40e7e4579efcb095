"""Any CSV file or workbook, as typed columns."""
