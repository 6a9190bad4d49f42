# Recorded doses end at the cut-off, so this is the baseline under the name that a hub gives it.
title: No more vaccination
