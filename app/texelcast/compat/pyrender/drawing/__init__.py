"""From pyrender's objects to texelcast's. What has not changed is not converted again."""
