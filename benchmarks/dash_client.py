"""One visitor who talks to the dashboard as a browser does, but draws nothing."""

import json
from collections.abc import Iterator
from typing import Any

import requests

_LIVE = {  # an output and an input of the callback that a page's sliders run
    "whatif": ("whatif-curves.figure", "whatif-weeks.value"),
    "estimate": ("estimate-live.data", "estimate-step.value"),
}


class DashClient:
    def __init__(self, url: str) -> None:
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False  # or each request would search the environment for a proxy
        self._callbacks = self.session.get(f"{url}/_dash-dependencies").json()
        self._props: dict[str, dict[str, Any]] = {}

    def open(self, path: str, search: str = "") -> None:
        self._props = {
            _key(name): {"id": name}
            for name in (
                "draft",
                "last-fit",
                "last-region",
                "reading",
                "content",
                "navigation",
                "error",
            )
        }
        self._props[_key("visit")] = {
            "id": "visit",
            "data": {"path": path, "search": search, "time": 0},
        }
        page = self.call("content.children", "visit.data")["response"]["content"]["children"]
        self._props |= {_key(props["id"]): props for props in _components(page)}

    def set(self, id: Any, value: Any) -> None:
        self._props[_key(id)]["value"] = value

    def call(self, output: str, trigger: str, move: str = "") -> dict[str, Any]:
        """Run the callback that has this output. A move that was dropped gives nothing."""
        callback = next(
            each for each in self._callbacks if f"..{output}.." in f"..{each['output']}.."
        )
        outputs = [
            dict(zip(("id", "property"), text.split("@")[0].rsplit(".", 1), strict=True))
            for text in callback["output"].strip(".").split("...")
        ]
        wanted = [self._resolve(each, with_value=False) for each in outputs]
        body = {
            "output": callback["output"],
            "outputs": wanted if callback["output"].startswith("..") else wanted[0],
            "inputs": [self._resolve(each) for each in callback["inputs"]],
            "state": [self._resolve(each) for each in callback["state"]],
            "changedPropIds": [trigger],
        }
        response = self.session.post(
            f"{self.url}/_dash-update-component", json=body, headers={"X-Move": move}, timeout=120
        )
        response.raise_for_status()
        return response.json() if response.content else {}

    def start_fit(self) -> str:
        self.open("/estimate")
        return self.press_fit()

    def press_fit(self) -> str:
        return self.call("estimate-message.children", "estimate-fit.n_clicks")["sideUpdate"][
            "estimate-run"
        ]["data"]

    def move_slider(self, page: str, share: float) -> dict[str, Any]:
        """The first slider of "whatif" or "estimate", to this share of its range."""
        scale = next(
            props
            for props in self._props.values()
            if isinstance(props["id"], dict) and props["id"]["part"] == "scale"
        )
        low, high = scale["data"]["low"], scale["data"]["high"]
        self.set(scale["id"] | {"part": "number"}, round(low + share * (high - low), 4))
        output, trigger = _LIVE[page]
        return self.call(output, trigger)["response"][output.partition(".")[0]]

    def _resolve(self, wanted: dict[str, str], with_value: bool = True) -> Any:
        def entry(props: dict[str, Any]) -> dict[str, Any]:
            value = {"value": props.get(wanted["property"])} if with_value else {}
            return {"id": props["id"], "property": wanted["property"], **value}

        if not wanted["id"].startswith("{"):
            return entry(self._props[_key(wanted["id"])])
        fixed = {
            name: value for name, value in json.loads(wanted["id"]).items() if value != ["ALL"]
        }
        return [
            entry(p)
            for p in self._props.values()
            if isinstance(p["id"], dict) and fixed.items() <= p["id"].items()
        ]


def _key(id: Any) -> str:
    return json.dumps(id, sort_keys=True)


def _components(node: Any) -> Iterator[dict[str, Any]]:
    if isinstance(node, list):
        for child in node:
            yield from _components(child)
    elif isinstance(node, dict) and "props" in node:
        if "id" in node["props"]:
            yield node["props"]
        yield from _components(node["props"].get("children"))
