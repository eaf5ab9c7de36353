import os
import subprocess
import sys
from pathlib import Path

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


def existing_ids(stack, user, token):
    """Schemathesis's settings, so that routes get past their 409 and their 404."""
    drafts = {"notifications": [{"user_id": user, "title": "Hi"}] * 3}
    results = stack.invoke("CreateFunctionName", drafts)["results"]
    kept, deleted, purged = (it["notification"]["id"] for it in results)
    stack.inbox(token, "DELETE", f"/{purged}")
    started = stack.inbox(token, "POST", "/broadcast", json={"title": "News", "body": "For all"})
    ids = {
        "get_notification|mark_(un)?read|restore": kept,
        "delete_notification": deleted,
        "purge_notification": purged,
        "get_broadcast": started["broadcast"]["id"],
    }
    inbox = stack.inbox(token, "GET", "/count")["inbox"]
    return f'[parameters]\ninbox = "{inbox}"\n' + "".join(
        f'[[operations]]\ninclude-operation-id-regex = "{names}"\nparameters = {{ id = "{id_}" }}\n'
        for names, id_ in ids.items()
    )


def test_schemathesis_finds_no_500_and_no_answer_outside_the_document(own_dev, user, tmp_path):
    with own_dev() as dev:
        stack = dev.ready()
        token = stack.token(user, role="admin")
        (tmp_path / "schemathesis.toml").write_text(existing_ids(stack, user, token))
        command = [
            *(Path(sys.executable).with_name("schemathesis"), "run"),
            *(f"{stack.api_url}/api/v1/openapi.json", "--url", stack.api_url),
            *("--header", f"Authorization: Bearer {token}"),
            *("--checks", ",".join(CHECKS), "--phases", "coverage,fuzzing"),
            *("--seed", "1", "--max-examples", "20", "--generation-database", "none"),
            *("--suppress-health-check", "all", "--request-timeout", "60", "--no-color"),
        ]
        # Clear-all goes last, since it takes away what the others work on.
        for selection in ("--exclude-operation-id", "--include-operation-id"):
            done = subprocess.run(
                [*command, selection, "clear_all"],
                cwd=tmp_path,
                env=os.environ | {"NO_PROXY": "127.0.0.1"},
                capture_output=True,
                text=True,
                check=False,
            )
            assert done.returncode == 0, done.stdout + done.stderr
            assert "/{id}/read\n" not in done.stdout, "It never reached a notification"
