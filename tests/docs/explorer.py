"""`python -m tests.docs.explorer` writes the package's traces into tutorials/explorer.html."""

import json
import re

from tests.support import ROOT
from uplift_ref.course.traces import traces

PAGE = ROOT / "tutorials" / "explorer.html"
EMBEDDED = re.compile(r'(?<=<script id="traces" type="application/json">).*?(?=</script>)', re.S)

if __name__ == "__main__":
    text = json.dumps(traces(), separators=(",", ":")).replace('{"eps_t"', '\n{"eps_t"')
    PAGE.write_text(EMBEDDED.sub(lambda _: text, PAGE.read_text("utf-8")), "utf-8")
