import dagster as dg

from dagster_project.build import MAIN_JOB, build_defs


def test_a_matrix_that_does_not_match_the_balance_sheets_warns_and_names_the_bank(inbox):
    inbox.put(
        "sheets.csv",
        "month,bank,total_assets,liabilities,equity,interbank_assets,interbank_liabilities",
        "2024-01,a,9e12,8e12,1e12,5e11,0",
        "2024-01,b,9e12,8e12,1e12,0,1e11",
    ).put("matrix.csv", "month,lender,borrower,amount", "2024-01,a,b,1e11")
    job = build_defs(inbox.project).resolve_job_def(MAIN_JOB)
    result = job.execute_in_process(
        partition_key="2024-01",
        asset_selection=[dg.AssetKey("interbank_exposures"), dg.AssetKey("interbank_network")],
    )
    month, whole = (c for c in result.get_asset_check_evaluations() if c.check_name == "reconciles")
    assert (month.partition, month.passed, month.metadata["failing"].value) == (
        "2024-01",
        False,
        "a",
    )
    assert (whole.partition, whole.passed, whole.description) == (
        None,
        False,
        "It fails in 2024-01.",
    )
