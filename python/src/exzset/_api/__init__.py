"""The public classes, blocking and for asyncio. They hold no logic but run that of `Operations`."""
