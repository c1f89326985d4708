"""Downloads of the SFC's open data from datos.gov.co into the inbox."""
