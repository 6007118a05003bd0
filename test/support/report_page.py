"""A written report, read back as sections of text, tables and pictures."""

from html.parser import HTMLParser


class Page(HTMLParser):
    """`text`, `rows` and `pictures` are by the title of a section."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses = set(), []
        self.text, self.rows, self.pictures = {"": ""}, {}, {}
        self._section, self._inside = "", ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self._inside = tag
        self.addresses += [value for name, value in attributes if name in ("src", "href")]
        if tag == "tr":
            self.rows.setdefault(self._section, []).append([])
        elif tag == "img":
            self.pictures.setdefault(self._section, []).append(dict(attributes)["src"])

    def handle_endtag(self, tag):
        self._inside = ""

    def handle_data(self, data):
        if self._inside == "h2":
            self._section = data
        elif self._inside in ("td", "th"):
            self.rows[self._section][-1].append(data)
        if self._inside != "style":
            self.text[self._section] = f"{self.text.get(self._section, '')} {data}"

    def row(self, section, first_cell):
        return next(row[1:] for row in self.rows[section] if row[0] == first_cell)
