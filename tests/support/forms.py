"""Filling in a page's form the way a browser would."""

import lxml.html


def submit(client, page, *, button=None, containing="csrfmiddlewaretoken", **typed):
    """Post the form of a response or URL, with its own values except for those typed."""
    response = client.get(page) if isinstance(page, str) else page
    assert response.status_code == 200
    tree = lxml.html.fromstring(response.content)
    for spare in tree.xpath("//template"):
        spare.drop_tree()
    form = tree.xpath("//main//form[@method='post'][.//*[@name=$name]]", name=containing)[-1]
    data = {}
    for name, value in form.form_values():
        data.setdefault(name, []).append(value)
    data.update({name.replace("__", "-"): value for name, value in typed.items()})
    if button:
        data["action"] = button
    return client.post(form.get("action") or response.wsgi_request.get_full_path(), data)


def errors_in(response):
    found = lxml.html.fromstring(response.content).xpath(
        "//*[not(@hidden)][contains(@class, 'invalid-feedback') "
        "or contains(@class, 'alert-danger')]"
    )
    return " ".join(" ".join(each.text_content().split()) for each in found)
