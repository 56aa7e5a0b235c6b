"""An invented market to try the platform on. It lives in a database of its own."""
