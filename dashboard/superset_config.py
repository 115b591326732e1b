"""Superset's settings for the example. Its home folder and secret key come from the environment."""

# Superset's pages load a tracking pixel. This lets the browser fetch nothing from any other host.
TALISMAN_CONFIG = {
    "content_security_policy": {
        "default-src": ["'self'", "data:", "blob:"],
        "style-src": ["'self'", "'unsafe-inline'"],
        "script-src": ["'self'", "'strict-dynamic'"],
    },
    "content_security_policy_nonce_in": ["script-src"],
    "force_https": False,
    "session_cookie_secure": False,
}
