"""Someone with no JavaScript, who reads pages and sends their forms through Flask's test client."""

import html
import re
from html.parser import HTMLParser


class Page(HTMLParser):
    """A reply, with its visible `text`, its `links`, and each form's entries by its action."""

    def __init__(self, reply):
        super().__init__()
        self.status, self.path, self.source = reply.status_code, reply.request.path, reply.text
        self.tags, self.links, self.forms, self.rows = [], [], {}, []
        self._form, self._field, self._words = {}, None, []
        self.feed(self.source)
        self.text = " ".join("".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        self.tags.append((tag, given))
        name = given.get("name")
        self._words.append(" " * (tag == "br"))
        if tag == "a":
            self.links.append(given["href"])
        elif tag == "form":
            self._form = self.forms.setdefault(given.get("action", self.path), {})
        elif tag == "input" and name and given.get("type") != "file":
            if given.get("type") not in ("checkbox", "radio") or "checked" in given:
                self._form[name] = given.get("value", "")
        elif tag in ("textarea", "select"):
            self._field = (tag, name)
            self._form[name] = "" if tag == "textarea" else None
        elif tag == "option" and ("selected" in given or self._form[self._field[1]] is None):
            self._form[self._field[1]] = given["value"]
        elif tag == "script":
            self._field = (tag, None)
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self._field = (tag, len(self._words))

    def handle_endtag(self, tag):
        if self._field and tag == self._field[0]:
            if tag in ("td", "th"):
                self.rows[-1].append(" ".join("".join(self._words[self._field[1] :]).split()))
                self._words.append(" ")
            self._field = None

    def handle_data(self, data):
        tag, name = self._field or (None, None)
        if tag == "textarea":
            self._form[name] += data
        elif tag != "script":
            self._words.append(data)

    def error(self, field):
        """What stands beside a field."""
        remarks = re.search(rf'id="{re.escape(field)}-remarks">(.*?)\n</div>', self.source, re.DOTALL)[1]
        return " ".join(map(html.unescape, re.findall(r'invalid-feedback">(.*?)</div>', remarks, re.DOTALL)))


class Visitor:
    def __init__(self, client, work):
        self.client, self.work = client, work

    def open(self, path):
        return Page(self.client.get(path, follow_redirects=True))

    def send(self, page, to, **changes):
        """Send the page's form that goes to `to`. None unticks a box."""
        entries = {key: value for key, value in (page.forms[to] | changes).items() if value is not None}
        return Page(self.client.post(to, data=entries, follow_redirects=True))

    def submit(self, scenario):
        """Queue a scenario through the API, and give its job's id."""
        reply = self.client.post("/api/v1/jobs", json=scenario)
        assert reply.status_code == 202, reply.text
        return reply.json["id"]

    def solved(self, scenario):
        """The result page of a scenario."""
        id = self.submit(scenario)
        self.work()
        return self.open(f"/jobs/{id}")
