description: "Sixty small cases of changing size: nothing may carry over from one to the next."
