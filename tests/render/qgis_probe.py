"""Run by QGIS's own Python: opens each project named, draws it to NAME.png, and writes what it saw to NAME.json."""

import json
import sys
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize

WGS84 = "EPSG:4326"


def symbols(layer):
    return [symbol.color().name() for symbol in layer.renderer().symbols(core.QgsRenderContext())]


def classes(layer):
    if layer.renderer().type() != "singlebandpseudocolor":
        return None
    items = layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    return [[item.value, item.color.name(), item.label] for item in items]


def describe(node, project, lon, lat):
    layer, groups, parent = node.layer(), [], node.parent()
    while parent.parent():
        groups, parent = [parent.name(), *groups], parent.parent()
    seen = {"name": layer.name(), "groups": groups, "valid": layer.isValid(), "shown": node.isVisible()}
    if not layer.isValid():
        return seen
    box = layer.extent()
    seen |= {"source": layer.source(), "crs": layer.crs().authid(), "renderer": layer.renderer().type()}
    seen["extent"] = [box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()]
    if isinstance(layer, core.QgsRasterLayer):
        place = core.QgsCoordinateTransform(core.QgsCoordinateReferenceSystem(WGS84), layer.crs(), project)
        value, _ = layer.dataProvider().sample(place.transform(lon, lat), 1)
        alone = core.QgsRasterLayer(layer.source())
        return seen | {"value": value, "classes": classes(layer), "classes_alone": classes(alone)}
    alone = core.QgsVectorLayer(layer.source())
    first = next(layer.getFeatures())
    return seen | {
        "count": len(list(layer.getFeatures())),
        "first": {name: str(first[name]) for name in layer.fields().names()},
        "labelled": layer.labelsEnabled(),
        "colours": symbols(layer),
        "colours_alone": symbols(alone),
    }


def draw(project, layers, path, lon, lat):
    """Returns the colour at the place."""
    settings = core.QgsMapSettings()
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(1200, 850))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setLayers(layers)
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(path))
    place = core.QgsCoordinateTransform(core.QgsCoordinateReferenceSystem(WGS84), project.crs(), project)
    pixel = settings.mapToPixel().transform(place.transform(lon, lat))
    return job.renderedImage().pixelColor(int(pixel.x()), int(pixel.y())).name()


def main(jobs):
    for path, output, lon, lat in jobs:
        project = core.QgsProject.instance()
        assert project.read(path), project.error()
        nodes = project.layerTreeRoot().findLayers()
        shown = [node.layer() for node in nodes if node.isVisible()]
        rasters = [layer for layer in shown if isinstance(layer, core.QgsRasterLayer)]
        seen = {
            "title": project.title(),
            "abstract": project.metadata().abstract(),
            "crs": project.crs().authid(),
            "layers": [describe(node, project, lon, lat) for node in nodes],
            "colour": draw(project, rasters, f"{output}.png", lon, lat),
        }
        draw(project, shown, f"{output}.png", lon, lat)
        Path(f"{output}.json").write_text(json.dumps(seen))
        project.clear()


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    main(json.loads(sys.argv[1]))
    application.exitQgis()
