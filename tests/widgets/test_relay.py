import epiwidgets as ew


def test_a_move_in_a_drag_is_one_message_and_otherwise_each_part_sends_its_own(monkeypatch):
    sent = []
    monkeypatch.setattr(
        "comm.DummyComm.publish_msg", lambda _, kind, data=None, **parts: sent.append((data, parts))
    )
    explorer = ew.SIRDExplorer()
    explorer._companion.relays = explorer._companion.dragging = True
    sent.clear()
    explorer.a = 0.03
    [(data, parts)] = sent
    updates = data["content"]["updates"]
    curves = {mark.model_id for mark in explorer._stage.charts[0].figure.marks[:4]}
    assert curves < {model for model, _, _ in updates}
    assert sum(count for _, _, count in updates) == len(parts["buffers"])

    explorer._companion.dragging = False
    sent.clear()
    explorer.a = 0.04
    assert len(sent) > 4
    assert all(data["method"] == "update" for data, _ in sent)
