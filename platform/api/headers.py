"""Names and values of HTTP headers that both the routes and their description use."""

JSON, BYTES = "application/json", "application/octet-stream"
IGNORED_INPUT, STRICT = "Ignored-Input", "handling=strict"
