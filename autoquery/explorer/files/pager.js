import { update } from "./address.js";
import { count, h, refill, select } from "./dom.js";
import { iconButton } from "./icons.js";
import { pageSize } from "./requests.js";

const sizes = [25, 50, 100, 250];

/** Either of page and total may be missing, since they load apart. */
export function drawPager(element, endpoint, state, page, total) {
  const { skip } = state;
  const take = pageSize(endpoint, state);
  const lastSkip = Math.max(0, Math.ceil((total ?? 0) / take) - 1) * take;
  const hasNext = total === undefined ? page?.more : skip + take < total;
  const offered = [...new Set([...sizes.filter((size) => size <= endpoint.limits.take), take])].sort((a, b) => a - b);
  const step = (iconName, label, to, enabled) => iconButton(iconName, label, () => update({ skip: to }), { disabled: !enabled });
  const range = page?.rows.length > 0 && `${count(page.state.skip + 1)}–${count(page.state.skip + page.rows.length)}`;
  refill(element,
    h("span.range", {}, range && [h("b", {}, range), total !== undefined && ` of ${count(total)}`]),
    select({ "aria-label": "Rows per page", "data-id": "size", onchange: ({ target }) => update({ take: Number(target.value), skip: 0 }) },
      offered.map((size) => [String(size), `${size} per page`]), String(take)),
    step("first", "First page", 0, skip > 0),
    step("previous", "Previous page", Math.max(0, skip - take), skip > 0),
    step("next", "Next page", skip + take, hasNext),
    step("last", "Last page", lastSkip, skip < lastSkip));
}
