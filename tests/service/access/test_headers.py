"""What the content security policy lets a base map do."""

import pytest

from service.access.headers import content_security_policy


@pytest.mark.parametrize(
    ("tiles", "added"),
    [
        ("", ""),
        ("https://{s}.tiles.example/{z}/{x}/{y}.png?key=1", " https://*.tiles.example"),
        ("http://localhost:8080/{z}/{x}/{y}.png", " http://localhost:8080"),
        ("https://a; script-src */{z}", ""),
    ],
)
def test_the_base_map_may_supply_images_only(tiles, added):
    assert f"img-src 'self' data: blob:{added}; " in content_security_policy(tiles)
