"""What every route of the API shares: formats, errors, paging and its OpenAPI description."""
