"""The peer of the page benchmarks: a Panel app with one button, which counts its clicks."""

import panel as pn


def app():
    button, count = pn.widgets.Button(), pn.pane.Str("0")
    button.on_click(lambda _: setattr(count, "object", str(button.clicks)))
    return pn.Column(button, count)


if __name__ == "__main__":
    server = pn.serve(
        {"/": app}, port=0, address="127.0.0.1", websocket_origin="*", start=False, show=False, verbose=False
    )
    server.start()
    print(f"http://127.0.0.1:{server.port}/", flush=True)
    server.io_loop.start()
