"""Every relative link and image in the manual and the READMEs leads somewhere."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = sorted([*ROOT.glob("README*.md"), *ROOT.glob("docs/**/*.md")])


def prose(page):
    """The page without its code blocks."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    """The anchors that GitHub gives the page's headings."""
    headings = re.findall(r"^#+ (.*)", prose(page), flags=re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def relative_links(page):
    """Each link as it is written, with the file and the anchor that it names."""
    text = re.sub(r"`[^`\n]*`", "", prose(page))
    for link in re.findall(r'(?:\]\(|\b(?:src|href)=")([^\s)"]+)', text):
        url = urlsplit(link)
        if not url.scheme and not url.netloc:
            target = page.parent / unquote(url.path) if url.path else page
            yield link, target.resolve(), unquote(url.fragment)


def broken_links(page):
    return [
        link
        for link, target, anchor in relative_links(page)
        if not target.exists()
        or (anchor and target.suffix == ".md" and anchor not in anchors(target))
    ]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_and_images_resolve(page):
    assert broken_links(page) == []


def test_a_missing_file_image_or_heading_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Use of `time`\n[a](#use-of-time) [b](page.md#gone) [c](gone.md) `[d](code.md)`\n"
        '![e](gone.png) <img src="lost.png"> [f](https://example.org/page.md)\n'
    )
    assert broken_links(page) == ["page.md#gone", "gone.md", "gone.png", "lost.png"]
