"""Opens the reports of real runs in Chromium. Set SCREENSHOTS to a folder to keep pictures and PDFs."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from chromium import Chromium

HOSTILE = "=1+<script>"
PLANS = {
    "pass": """
scheduler: rm
duration: 200ms
tasks:
  - {name: "=1+<script>", period: 10ms, wcet: 2ms}
  - {name: "</script><img src=x onerror=alert(1)>", period: 25ms, wcet: 6ms, execution: {min: 2ms, max: 6ms}}
servers: [{name: "<b>s", kind: sporadic, budget: 2ms, period: 8ms}]
aperiodic: [{name: button, server: "<b>s", jobs: [{at: 3ms, wcet: 5ms}]}]
""",
    # `logger` takes the bus at 0. `control` wants it at 2 ms, and `camera` keeps `logger` from freeing it.
    "inversion": """
scheduler: rm
duration: 200ms
tasks:
  - {name: control, period: 20ms, deadline: 10ms, offset: 1ms, requirements: [REQ-7],
     body: [{run: 1ms}, {lock: bus, body: [{run: 1ms}]}]}
  - {name: camera, period: 50ms, offset: 3ms, wcet: 8ms}
  - {name: logger, period: 100ms, body: [{lock: bus, body: [{run: 4ms}]}, {run: 1ms}]}
""",
    "overrun": """
scheduler: rm
protocol: pip
duration: 100ms
tasks:
  - {name: fast, period: 10ms, offset: 1ms, body: [{run: 1ms}, {lock: bus, body: [{run: 1ms}]}]}
  - {name: slow, period: 25ms, body: [{lock: bus, body: [{run: 3ms}]}, {run: 7ms}]}
inject: [{kind: overrun, task: fast, job: 1, extra: 14ms}]
""",
}
NANOSECONDS = {"µs": 1e3, "ms": 1e6, "s": 1e9}


class Reports(unittest.TestCase):
    browser: Chromium
    runs: Path

    @classmethod
    def setUpClass(cls) -> None:
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.runs = folder / "runs"
        for name, plan in PLANS.items():
            (folder / f"{name}.yaml").write_text(plan)
        command = [os.environ["LAXITY"], "run", *(f"{name}.yaml" for name in PLANS), "--out", "runs"]
        finished = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert finished.returncode == 1, finished.stdout + finished.stderr
        cls.browser = Chromium()
        cls.addClassCleanup(cls.browser.close)
        cls.browser.start_tab()

    def open(self, page: str) -> None:
        self.page = self.runs / page
        self.browser.open(self.page)

    def tearDown(self) -> None:
        self.browser.evaluate("0")
        for complaint in ("Runtime.exceptionThrown", "Runtime.consoleAPICalled", "Log.entryAdded",
                          "Page.javascriptDialogOpening"):
            self.assertEqual(self.browser.seen(complaint), [])
        requests = [sent["request"]["url"] for sent in self.browser.seen("Network.requestWillBeSent")]
        self.assertEqual([url for url in requests if not url.startswith("data:")], [self.page.resolve().as_uri()])

    def text(self, selector: str) -> str:
        return str(self.browser.evaluate(f"document.querySelector({json.dumps(selector)}).innerText"))

    def point(self, selector: str, across: float = 0.5) -> tuple[float, float]:
        x, y = self.browser.evaluate(f"""{{
            const element = document.querySelector({json.dumps(selector)});
            element.closest('figure').scrollIntoView({{block: 'center'}});
            const box = element.getBoundingClientRect();
            [box.left + {across} * box.width, box.top + box.height / 2] }}""")
        return x, y

    def view(self, article: str) -> tuple[float, float]:
        """The length and the start of what the chart shows, in nanoseconds."""
        times = re.findall(r"([\d.]+) (µs|ms|s)\b", self.text(f"{article} .range"))
        length, start = (float(number) * NANOSECONDS[unit] for number, unit in times)
        return length, start

    def work_chart(self, article: str) -> None:
        whole = self.view(article)
        for _ in range(2):
            self.browser.click(*self.point(f"{article} button[title='Zoom in']"))
        length, start = self.view(article)
        self.assertAlmostEqual(length / whole[0], 0.25, delta=0.08)

        x, y = self.point(f"{article} .gantt > svg")
        self.browser.drag(x, y, x - 100)
        self.assertGreater(self.view(article)[1], start + length / 20)
        self.browser.mouse("mouseWheel", x, y, deltaX=0, deltaY=-300)
        self.assertLess(self.view(article)[0], length / 2)
        start = self.view(article)[1]
        self.browser.press("ArrowLeft")
        self.assertLess(self.view(article)[1], start)
        self.browser.press("0")
        self.assertEqual(self.view(article), whole)

    def hover(self, selector: str, across: float = 0.5) -> str:
        self.browser.mouse("mouseMoved", *self.point(selector, across))
        self.assertFalse(self.browser.evaluate("document.getElementById('tooltip').hidden"))
        return self.text("#tooltip")

    def check_parts_add_up(self) -> None:
        tables = self.browser.evaluate("""[...document.querySelectorAll('.parts')].flatMap(table => [1, 2].map(column =>
            [...table.querySelectorAll('.part, .total')].map(row => Number(row.cells[column].innerText) || 0)))""")
        self.assertTrue(tables)
        for *parts, total in tables:
            self.assertAlmostEqual(sum(parts), total, delta=1e-4)

    def keep_pictures(self, name: str) -> None:
        if "SCREENSHOTS" not in os.environ:
            return
        folder = Path(os.environ["SCREENSHOTS"])
        self.browser.mouse("mouseMoved", 0, 0)
        self.browser.resize(1200, self.browser.evaluate("document.documentElement.scrollHeight"))
        for scheme in ("dark", "light"):
            self.browser.prefer(scheme)
            (folder / f"{name}-{scheme}.png").write_bytes(self.browser.screenshot())
        (folder / f"{name}.pdf").write_bytes(self.browser.pdf())
        self.browser.resize(1200, 900)

    def test_a_pass_with_hostile_names(self) -> None:
        self.open("pass/report.html")
        self.assertIn("PASS", self.text("#verdict"))
        self.assertIn(HOSTILE, self.text("#tasks"))
        self.assertEqual(self.browser.evaluate("document.scripts.length + document.images.length"), 2)
        self.work_chart("#task-1")
        self.assertIn(HOSTILE, self.hover("#task-0 .gantt > svg .subject"))
        self.assertIn("<b>s budget", self.hover("#task-2 .gantt > svg .budget"))
        self.check_parts_add_up()
        self.keep_pictures("pass")

    def test_a_priority_inversion(self) -> None:
        self.open("inversion/report.html")
        self.assertIn("FAIL", self.text("#verdict"))
        self.assertRegex(self.text("#requirements"), r"REQ-7\s+control\s+✕\sfail")
        self.work_chart("#finding-1")
        details = self.hover("#finding-1 .gantt > svg .waiting")
        self.assertIn("Waits while camera runs", details)
        self.assertIn("Blocked on bus", details)
        self.assertRegex(self.text("#finding-1 .parts"), r"camera.*\(inversion\)\s+(799\d|800\d)\.")
        self.check_parts_add_up()
        self.keep_pictures("inversion")

    def test_an_overrun(self) -> None:
        self.open("overrun/report.html")
        self.assertIn("FAIL", self.text("#verdict"))
        self.assertIn("caused by an overrun", self.text("#findings"))
        self.assertIn("missed deadline", self.text("#findings"))
        self.assertIn("inherited priority", self.text("#task-1 figcaption"))
        self.work_chart("#task-0")
        self.assertRegex(self.hover("#task-0 .gantt > svg .subject", 0.1), r"Job 1: arrived at 11\.0+ ms.*missed")
        self.check_parts_add_up()
        self.keep_pictures("overrun")

    def test_dark_narrow_and_printed(self) -> None:
        self.open("inversion/report.html")
        backgrounds = set()
        for scheme in ("dark", "light"):
            self.browser.prefer(scheme)
            backgrounds.add(self.browser.evaluate("getComputedStyle(document.body).backgroundColor"))
        self.assertEqual(len(backgrounds), 2)
        self.browser.resize(400, 800)
        self.addCleanup(self.browser.resize, 1200, 900)
        self.assertLessEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 400)
        self.assertTrue(self.browser.pdf().startswith(b"%PDF"))

    def test_the_suite_links_its_runs_and_its_other_files_parse(self) -> None:
        self.open("index.html")
        links = self.browser.evaluate("[...document.links].map(link => link.getAttribute('href'))")
        self.assertEqual(links, ["inversion/report.html", "overrun/report.html", "pass/report.html"])
        cases = ElementTree.parse(self.runs / "junit.xml").iter("testcase")
        self.assertIn(HOSTILE, [case.get("name") for case in cases])
        events = json.loads((self.runs / "pass/perfetto.json").read_text())["traceEvents"]
        self.assertIn(HOSTILE, [event["name"] for event in events if event["ph"] == "X"])
        self.keep_pictures("suite")


if __name__ == "__main__":
    unittest.main()
