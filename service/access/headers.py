"""The headers that keep a browser from running, loading or framing anything foreign."""

import re
from urllib.parse import urlsplit

from flask import Flask, Response, request

from service.settings import Settings


def register(app: Flask, settings: Settings) -> None:
    """Add the headers to every response."""
    fixed = {
        "Content-Security-Policy": content_security_policy(settings.base_map_url),
        "X-Content-Type-Options": "nosniff",
        "X-Frame-Options": "DENY",
        "Referrer-Policy": "strict-origin-when-cross-origin",
        "Cross-Origin-Resource-Policy": "same-origin",
    }

    @app.after_request
    def protect(response: Response) -> Response:
        response.headers.update(fixed)
        response.headers.setdefault("Cache-Control", "no-store")
        if request.is_secure:
            response.headers["Strict-Transport-Security"] = "max-age=15552000"
        return response


def content_security_policy(base_map_url: str) -> str:
    """Only our own files, with no inline script or style. Images may also come from the base map."""
    images = ["'self'", "data:", "blob:"]
    tiles = urlsplit(base_map_url)
    # A tile URL may start with a placeholder for one of several subdomains.
    host = re.sub(r"^[^.]*\{s\}[^.]*", "*", tiles.netloc.rpartition("@")[2])
    if tiles.scheme in ("http", "https") and re.fullmatch(r"[\w.*:-]+", host):
        images.append(f"{tiles.scheme}://{host}")
    return (
        f"default-src 'self'; img-src {' '.join(images)}; object-src 'none'; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    )
