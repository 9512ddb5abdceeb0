"""Exact searches for a bundle that is worth enough and costs little enough."""

from evenhand.shares.shops.base import Shop
from evenhand.shares.shops.listed import ListedShop, can_list
from evenhand.shares.shops.marginal import MarginalShop
from evenhand.shares.shops.staged import StagedShop
from evenhand.shares.task import Task
from evenhand.shares.work import Work
from evenhand.shares.worths import Roles

__all__ = ["Shop", "open_shop"]


def open_shop(task: Task, work: Work) -> Shop:
    """The search that suits the task's valuation."""
    if task.joint is None or isinstance(task.joint, Roles):
        return StagedShop(task, work)
    if can_list(task):
        return ListedShop(task, work)
    return MarginalShop(task)
