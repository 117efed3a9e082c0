"""The CI recipes in docs/publishing.md."""

import re
import subprocess

import yaml

from support import ROOT, need, write

WORKFLOW = ".github/workflows/ranking.yml"


def recipe(name):
    page = (ROOT / "docs" / "publishing.md").read_text(encoding="utf-8")
    return re.search(rf'```yaml title="{re.escape(name)}"\n(.*?)```', page, re.DOTALL)[1]


def test_actionlint_accepts_the_workflow(tmp_path):
    need("actionlint")
    write(tmp_path, {WORKFLOW: recipe(WORKFLOW)})
    done = subprocess.run(["actionlint", WORKFLOW], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


def test_on_github_only_a_job_that_runs_no_contributed_code_may_write():
    workflow = yaml.load(recipe(WORKFLOW), yaml.BaseLoader)
    judging, publishing = workflow["jobs"].values()
    assert set(workflow["on"]) == {"pull_request", "push"}
    assert workflow["permissions"] == {"contents": "read"}
    assert "permissions" not in judging
    assert "secrets." not in recipe(WORKFLOW)
    assert judging["steps"][0]["with"] == {"persist-credentials": "false"}
    assert publishing["if"] == "github.event_name == 'push'"
    assert [step["uses"].split("@")[0] for step in publishing["steps"]] == ["actions/deploy-pages"]


def test_on_gitlab_only_the_default_branch_publishes():
    pipeline = yaml.safe_load(recipe(".gitlab-ci.yml"))
    assert pipeline["pages"]["rules"] == [{"if": "$CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH"}]
    assert pipeline["pages"]["needs"] == ["judge"]
    assert pipeline["pages"]["artifacts"]["paths"] == ["public"]
