import { Annotation, newVolumeLayer } from "@lamella/annotation";
import { applyCommand, createLayer, createScene } from "@lamella/scene";
import { expect, test } from "vitest";
import { commandsBetween, withVolumes } from "./scene-layers";

const boundingBox = { topLeft: [0, 0, 0], size: [64, 64, 8] };
const infos = ["em", "cells", "nuclei"].map((name) => ({
  name,
  category: name === "em" ? "color" : "segmentation",
  dtype: "uint8",
  boundingBox,
  mags: [[1, 1, 1]],
}));
const own = infos.map((info) => createLayer(info.name, info.category, { ...info, url: info.name, channel: 0 }));
const volume = (id, fallbackLayer) => ({ ...newVolumeLayer(new Annotation(), infos, { fallbackLayer }), id });

test("volume layers stand in for their fallback layer, which returns with the last of them gone", () => {
  let scene = createScene([1, 1, 1], "nanometer", own);
  scene = applyCommand(scene, { type: "setLayer", name: "cells", opacity: 0.7 });
  const show = (...volumes) => {
    scene = commandsBetween(scene.layers, withVolumes(scene.layers, volumes, own)).reduce(applyCommand, scene);
    return scene.layers.map(({ name, opacity }) => `${name} ${opacity}`).join(", ");
  };
  const [a, b, c] = [volume("a", "cells"), volume("b", "cells"), volume("c")];
  expect(show(a)).toBe("em 1, volume/a 0.7, nuclei 0.2");
  const { source } = scene.layers[1];
  expect(show(a, b, c)).toBe("em 1, volume/a 0.7, nuclei 0.2, volume/b 0.2, volume/c 0.2");
  expect(scene.layers[1].source).toBe(source);
  expect(show(b, c)).toBe("em 1, nuclei 0.2, volume/b 0.2, volume/c 0.2");
  expect(show(a, b)).toBe("em 1, nuclei 0.2, volume/b 0.2, volume/a 0.2");
  expect(show()).toBe("em 1, nuclei 0.2, cells 0.2");
});
