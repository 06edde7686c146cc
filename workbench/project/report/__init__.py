"""The study report: one self-contained HTML page."""

from workbench.project.report.page import ReportInput, write_report

__all__ = ["ReportInput", "write_report"]
